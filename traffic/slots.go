package traffic

// Slots is a time or a duration. One slot carries one packet on each wavelength.
type Slots int64
