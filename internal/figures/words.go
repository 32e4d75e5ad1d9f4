package figures

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wdmsim/wdmsim/internal/results"
	"github.com/wdmsim/wdmsim/scenarios"
)

// phrase names a point by some of its settings, as in "IMWM, 2 hops".
func phrase(p *results.Point, settings []scenarios.Setting) string {
	parts := make([]string, len(settings))
	for i, setting := range settings {
		parts[i] = word(setting.Name, setting.Get(&p.Settings))
	}
	return join(parts...)
}

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// word names one value of a setting as the field does.
func word(name, value string) string {
	switch name {
	case "nodes":
		return "N = " + value
	case "wavelengths":
		return "W = " + value
	case "tuning":
		return "T = " + value
	case "tuning_seconds":
		return "T = " + cmp.Or(value, "0") + " s"
	case "scale":
		return "k = " + value
	case "max_hops":
		return cmp.Or(map[string]string{"1": "1 hop", "any": "no hop limit"}[value], value+" hops")
	case "algorithm":
		return cmp.Or(map[string]string{"imwm": "IMWM", "taa": "TAA", "bvn": "BvN", "solstice": "Solstice"}[value], value)
	case "distribution", "file", "series", "arrivals", "service", "forwarding", "rate", "packet":
		return value
	case "matching":
		return value + " matching"
	case "tunable":
		return value + " tunable"
	}
	return name + " = " + value
}

func settingLabel(s scenarios.Setting) string {
	return cmp.Or(s.Label, strings.ToUpper(s.Name[:1])+strings.ReplaceAll(s.Name[1:], "_", " "))
}

// lowered returns a quantity's name as it stands inside a sentence.
func lowered(quantity string) string {
	if strings.HasPrefix(quantity, "CPU") {
		return quantity
	}
	return strings.ToLower(quantity[:1]) + quantity[1:]
}

// raised writes an exponent, in superscript if it is one digit.
func raised(exponent string) string {
	if digit := strings.Index("0123456789", exponent); len(exponent) == 1 && digit >= 0 {
		return string([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[digit])
	}
	return "^" + exponent
}
