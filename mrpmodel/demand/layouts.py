"""The names of the last axes of the solver's arrays, for ``arrange``. An axis along which nothing varies has length 1.

An array may have more axes in front: the period or the step, and the age in steps of a vehicle or of a batch of tires.
"""

POOL = "variant region"  # casings are pooled over classes. A variant is one set of parameters, such as one draw.
SEGMENT = f"class {POOL}"
POSITION = f"axle {SEGMENT}"
WHEEL = f"wheel {POOL}"  # a wheel is one axle of one class. The axles that a class lacks are left out.
TIRE = f"wheel retreads {POOL}"
WEAR = f"wheel retreads outcome {POOL}"  # the outcome is where the tire will go: the plant or disposal
