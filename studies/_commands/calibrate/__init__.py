"""`calibrate`: what safety factor, and what partial factors, give the target reliability?"""
