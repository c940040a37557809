"""`sweep`: how does an answer vary with one or two inputs?"""
