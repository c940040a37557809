"""`--along`: another command's question, at each station of a drive."""
