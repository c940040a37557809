"""`fit`: what distributions do these laboratory tests give?"""
