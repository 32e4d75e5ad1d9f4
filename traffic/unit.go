package traffic

import (
	"math"
	"regexp"
	"strings"
)

// A Unit is what the values of a file measure, such as "Mbit/s" or "bytes".
type Unit string

// Units that mean something to the package. A file may state any other.
const (
	Unstated    Unit = "unstated"
	PacketsUnit Unit = "packets" // per frame
)

// unitPattern has the groups prefix, bits, bytes and per second.
var unitPattern = regexp.MustCompile(`^((?i:kilo|mega|giga|tera|[kmgt]i?))?(?:((?i:bits?)|b)|((?i:bytes?|octets?)|B))((?i:/s|/sec|ps|persec|persecond))?$`)

// parseUnit gives the usual spelling of a unit: "Mbit/s" for "Mbps" and
// "MBITPERSEC". A unit that it does not know is returned as it is.
func parseUnit(text string) (unit Unit, known bool) {
	text = strings.TrimSpace(text)
	switch strings.ToLower(text) {
	case "", string(Unstated):
		return Unstated, false
	case "packet", "packets", "pkts", "packets/frame", "packets per frame":
		return PacketsUnit, true
	case "erlang", "erlangs":
		return "Erlang", true
	case "bps", "kbps", "mbps", "gbps", "tbps":
		if strings.HasSuffix(text, "PS") { // in capitals, the B is no sign of bytes
			text = strings.ToLower(text)
		}
	}
	match := unitPattern.FindStringSubmatch(strings.NewReplacer(" ", "", "_", "").Replace(text))
	if match == nil {
		return Unit(text), false
	}
	prefix, base, perSecond := unitPrefix(match[1]), "B", ""
	if match[4] != "" {
		perSecond = "/s"
	}
	if match[2] != "" {
		base = "bit"
	} else if prefix == "" && perSecond == "" {
		base = "bytes"
	}
	return Unit(prefix + base + perSecond), true
}

func unitPrefix(text string) string {
	switch text = strings.ToUpper(text); {
	case text == "":
		return ""
	case len(text) == 2:
		return text[:1] + "i"
	case text[0] == 'K':
		return "k"
	}
	return text[:1]
}

// BitsPerSecond returns the rate that a value of 1 stands for, and whether the
// unit is a data rate at all.
func (u Unit) BitsPerSecond() (rate float64, isRate bool) {
	u, known := parseUnit(string(u))
	amount, isRate := strings.CutSuffix(string(u), "/s")
	if !known || !isRate {
		return 0, false
	}
	step := 1000.0
	if strings.HasPrefix(amount[1:], "iB") || strings.HasPrefix(amount[1:], "ibit") {
		step = 1024
	}
	rate = math.Pow(step, float64(strings.Index("KMGT", strings.ToUpper(amount[:1]))+1))
	if strings.HasSuffix(amount, "B") {
		rate *= 8
	}
	return rate, true
}
