package traffic

import (
	"math"
	"strings"

	"github.com/wdmsim/wdmsim/traffic/internal/formats"
)

// A Unit is what the values of a file measure, such as "Mbit/s" or "bytes".
type Unit string

// Units that mean something to the package. A file may state any other.
const (
	Unstated    Unit = "unstated"
	PacketsUnit Unit = formats.Packets // per frame
)

// BitsPerSecond returns the rate that a value of 1 stands for, and whether the
// unit is a data rate at all.
func (u Unit) BitsPerSecond() (rate float64, isRate bool) {
	spelled, known := formats.SpellUnit(string(u))
	amount, isRate := strings.CutSuffix(spelled, "/s")
	if !known || !isRate || amount == formats.Packets {
		return 0, false
	}
	bits := 1.0
	prefix, inBits := strings.CutSuffix(amount, "bit")
	if !inBits {
		prefix, bits = strings.TrimSuffix(amount, "B"), 8
	}
	if prefix == "" {
		return bits, true
	}
	step := 1000.0
	if strings.HasSuffix(prefix, "i") {
		step = 1024
	}
	return bits * math.Pow(step, float64(1+strings.Index("KMGT", strings.ToUpper(prefix[:1])))), true
}

// measures reports whether the unit is a real one, so that the values are not packets per frame.
func (u Unit) measures() bool { return u != Unstated && u != PacketsUnit && u != formats.Pattern }
