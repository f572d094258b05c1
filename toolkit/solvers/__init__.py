"""The only package that talks to CBC and HiGHS."""
