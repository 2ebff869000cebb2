"""The paper's model as a mixed-integer programme in Pyomo."""
