package ilp

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// glpsol is the command of the GNU Linear Programming Kit.
func glpsol() solver {
	return solver{
		name:     "glpsol",
		packages: "GLPK (apt install glpk-utils, brew install glpk)",
		arguments: func(limit time.Duration) []string {
			const longest = math.MaxInt32 / 1000 // it counts milliseconds in 32 bits
			seconds := min(max(int64(limit.Seconds()), 1), longest)
			return []string{"--lp", programFile, "--first", "--tmlim", strconv.FormatInt(seconds, 10), "--write", solutionFile}
		},
		read: readGLPK,
	}
}

var glpkProgress = regexp.MustCompile(`(?m)^\+ *\d+: .* >= +(\S+)`)

// readGLPK reads "s mip ROWS COLUMNS STATUS OBJECTIVE" and then "j COLUMN VALUE"
// for each column in turn, among lines of other kinds.
func readGLPK(solution, log string, names []string) (answer, error) {
	var a answer
	for _, match := range glpkProgress.FindAllStringSubmatch(log, -1) {
		if bound, ok := number(match[1]); ok {
			a.bound = bound
		}
	}
	verdict := ""
	for line := range strings.Lines(solution) {
		switch fields := strings.Fields(line); {
		case len(fields) == 0 || fields[0] == "c" || fields[0] == "i" || fields[0] == "e":
		case len(fields) == 6 && fields[0] == "s" && fields[1] == "mip":
			verdict = fields[4]
		case len(fields) == 3 && fields[0] == "j" && fields[1] == strconv.Itoa(len(a.values)+1):
			value, ok := number(fields[2])
			if !ok {
				return a, unreadable(line)
			}
			a.values = append(a.values, value)
		default:
			return a, unreadable(line)
		}
	}
	if len(a.values) != len(names) {
		return a, errors.New("its solution does not list every variable once")
	}
	switch verdict {
	case "o":
		a.status = optimal
	case "f": // feasible
	case "n":
		return answer{status: infeasible}, nil
	case "u": // undefined
		a.values = nil
	default:
		return a, errors.New("its solution has no status")
	}
	return a, nil
}
