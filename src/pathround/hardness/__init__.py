"""The paper's reduction from 3-SAT, which shows that rounding is NP-hard and makes instances with a known answer."""
