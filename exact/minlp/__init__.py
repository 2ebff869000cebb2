"""The paper's nonlinear model in Pyomo, solved by SCIP."""
