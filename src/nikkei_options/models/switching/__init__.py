"""The 21 models of Satoyoshi and Mitsui (2011, 2016), as cases of one."""
