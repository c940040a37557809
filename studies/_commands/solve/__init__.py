"""`solve`: what does each check need, at mean values?"""
