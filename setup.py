"""Packaging. Sage is not imported here, and is not a requirement: see the extra below."""

from pathlib import Path

from setuptools import find_packages, setup

setup(
    name="sage_chebdfin",
    version="0.1.0",
    description="Chebyshev approximations of D-finite functions with proved bounds, for SageMath",
    long_description=Path(__file__).with_name("README.rst").read_text(encoding="utf-8"),
    long_description_content_type="text/x-rst",
    keywords="SageMath Chebyshev D-finite differential-equations validated-numerics",
    classifiers=[
        "Intended Audience :: Education",
        "Intended Audience :: Science/Research",
        "Programming Language :: Python :: 3",
        "Topic :: Scientific/Engineering :: Mathematics",
        "Typing :: Typed",
    ],
    packages=find_packages(include=["sage_chebdfin", "sage_chebdfin.*"]),
    # The command is outside the package, whose import would start Sage.
    py_modules=["sage_chebdfin_check"],
    entry_points={"console_scripts": ["chebdfin-check = sage_chebdfin_check:main"]},
    package_data={"sage_chebdfin": ["py.typed"]},
    python_requires=">=3.9",
    # Every Sage brings the gmpy2 and NumPy that it was compiled against: pip must leave them alone.
    install_requires=[],
    extras_require={
        # For a Python without Sage only: passagemath and classic Sage both own the `sage` package.
        "passagemath": ["passagemath-standard"],
        "test": ["pytest>=7"],
    },
)
