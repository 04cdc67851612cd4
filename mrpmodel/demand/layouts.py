"""The names of the last axes of the solver's arrays, for ``arrange``. An axis along which nothing varies has length 1.

An array may have one more axis in front: the period, or the age in steps of a vehicle or of a batch of tires.
"""

POOL = "variant region"  # casings are pooled over classes. A variant is one set of parameters, such as one draw.
SEGMENT = f"class {POOL}"
POSITION = f"axle {SEGMENT}"
TIRE = f"axle retreads {SEGMENT}"
WEAR = f"axle retreads outcome {SEGMENT}"  # the outcome is where the tire will go: the plant or disposal
