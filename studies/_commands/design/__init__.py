"""`design`: what support meets the target, and what support costs least?"""
