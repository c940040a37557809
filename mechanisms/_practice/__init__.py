"""The rules that checkers know: the wedge, the weight against a blow-out, and the onset of squeezing."""
