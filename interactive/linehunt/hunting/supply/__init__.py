"""Whether there is an electricity supply in the data, and its phase: the reference M(t).

`core` computes a reference from harmonics that are named. Here they are found and checked.

- `seeds` lists the lines that could be a harmonic, and makes a first reference from one.
- `harmonics` refines a reference on the harmonics that show and agree.
- `scoring` judges whether a reference is a supply's.
- `finding` does those three in turn, and is the way in.
- `silences` marks where no harmonic has shown for too long.
- `outliers` and `slips` check the result: harmonic by harmonic, and moment by moment.
- `jumps` finds where the supply's phase jumps.
- `notes` tells the user what the checks could not mend.
- `sharing` makes one reference for many channels, and `grids` tells whether they have one supply.

Some words:

- The *hum* is all the harmonics together. A harmonic *shows* if its SNR is above the noise's.
- Its *size* is the modulus of its amplitude, and its *agreement* is the share of its power that
  follows the reference. It is *used* if it goes into the reference.
- A *grid* is a power grid, but the *slow grid* is the times at which the phases are kept.
- A *slip* is an error of the reference. A *jump* is in the data.
"""
