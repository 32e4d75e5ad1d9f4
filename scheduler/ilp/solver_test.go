package ilp

import "testing"

func TestASolverOutOfTimeLeavesItsBoundAndItsBest(t *testing.T) {
	const (
		cbcLog  = "Result - Stopped on time limit\n\nLower bound:                    24.300\n"
		glpkLog = "+   120: mip =     not found yet >=   2.000000000e+01        (1; 0)\n+149009: mip =   3.300000000e+01 >=   2.500000001e+01  24.2% (750; 2028)\n"
	)
	cases := []struct {
		solver        solver
		solution, log string
		frame         int // or 0 for no solution
	}{
		{cbc(), "Stopped on time - objective value 33.00000000\n      0 F     33    1\n", cbcLog, 33},
		{cbc(), "Stopped on time (no integer solution - continuous used) - objective value 24.3\n      0 F   24.3    1\n", cbcLog, 0},
		{glpsol(), "c Problem:\ns mip 0 1 f 33\nj 1 33\ne o f\n", glpkLog, 33},
		{glpsol(), "s mip 0 1 u 0\nj 1 0\ne o f\n", glpkLog, 0},
	}
	for _, c := range cases {
		p := newProgram(0, 40)
		a, err := c.solver.read(c.solution, c.log, []string{"F"})
		if err != nil {
			t.Fatal(err)
		}
		r, err := judge(a, p, p.branchingOrder())
		if err != nil || r.complete || r.bound != 25 || (r.values == nil) != (c.frame == 0) || c.frame > 0 && r.values[frame] != c.frame {
			t.Errorf("%q gave %+v, %v", c.solution, r, err)
		}
	}
}
