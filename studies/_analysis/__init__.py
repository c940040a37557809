"""The study, and the analyses that commands share."""
