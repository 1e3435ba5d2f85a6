"""
The kinds of node in a term.

=============  =========================================================  ====================
kind           value                                                      operands
=============  =========================================================  ====================
``SCALAR``     a rational scalar
``BALL``       ``(text, centre, radii)``: a box, ``radii`` being a scalar
               whose parts are its half width and half height
``ALGEBRAIC``  ``(polynomial, centre, radius)``: a minimal polynomial,
               and a square that holds just one of its roots
``NAMED``      the name of a constant, such as ``"pi"``
``VARIABLE``   its name
``SUM``                                                                   a scalar comes last
``PRODUCT``                                                               a scalar comes first
``POWER``                                                                 base and exponent
``CALL``       the name of a known function                               the arguments
``GROUP``                                                                 parameters of a pFq
=============  =========================================================  ====================
"""

SCALAR, BALL, ALGEBRAIC, NAMED, VARIABLE = "scalar", "ball", "algebraic", "named", "variable"
SUM, PRODUCT, POWER, CALL, GROUP = "sum", "product", "power", "call", "group"
