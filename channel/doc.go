// Package channel models the passive star that joins the nodes: its
// wavelengths, which device is fixed on which of them, and the rule that a
// wavelength carries one packet in a slot.
package channel
