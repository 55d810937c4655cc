"""Whether there is an electricity supply in the data, and its phase: the reference M(t).

`core` computes a reference from harmonics that are named. Here they are found and checked.

- `seeds` lists the lines that could be a harmonic, and makes a first reference from one.
- `harmonics` refines a reference on the harmonics that show and agree.
- `scoring` judges whether a reference is a supply's.
- `finding` does those three in turn, and is the way in.
- `outliers` and `slips` check the result: harmonic by harmonic, and moment by moment.
- `jumps` finds where the supply's phase jumps.
- `sharing` makes one reference for many channels.
"""
