"""Combs: sets of evenly spaced lines, in hertz or in q. Their teeth may be too faint to find alone.

They are sought last, among the lines of a hunt and the peaks that those leave.

- `points` holds those places, and says how well one matches a prediction.
- `pairs` finds two teeth of a comb, by how well they predict further ones.
- `teeth` grows such a pair into the whole comb.
- `finding` takes the combs out one by one, and is the way in.
"""
