"""`run`: how likely is failure?"""
