package traffic

import "math"

// OnOffArrivals returns arrivals in which each flow alternates between bursts
// and silences. A burst has a geometric number of packets with mean burstLength,
// at least 1, and brings one in each slot; a flow that offers that much on
// average bursts at the next whole number of packets a slot above its rate. A
// silence is exponential. Each flow has its own random stream, and starts in
// its steady state.
func OnOffArrivals(rate Rate, flows []Pair, burstLength float64, seed uint64) Arrivals {
	p := &onOffProcess{rate: rate, burstLength: burstLength, flows: make([]onOffFlow, len(flows))}
	for i, pair := range flows {
		p.flows[i] = onOffFlow{slot: Horizon, random: newSplitMix(seed, uint64(pair.Source*MaxNodes+pair.Destination))}
	}
	return &mergedArrivals{rate: rate, process: p}
}

type onOffProcess struct {
	rate        Rate
	burstLength float64
	flows       []onOffFlow
}

type onOffFlow struct {
	slot             Slots // the next birth is at slot + part
	part             float64
	spacing, silence float64 // slots between the packets of a burst; mean slots between bursts
	random           splitMix
}

func (p *onOffProcess) change(flow, packets int, now Slots) {
	f := &p.flows[flow]
	if packets == 0 {
		f.slot = Horizon
		return
	}
	rate := p.rate.PerSlot(packets)
	f.slot, f.part, f.spacing = now, 0, 1/(math.Floor(rate)+1)
	f.silence = p.burstLength * (1/rate - f.spacing)
	// Every number is drawn in either case, so that the bursts that follow have
	// the same lengths whatever the frame.
	on, midway, silent := f.random.uniform() < rate*f.spacing, f.random.uniform()*f.spacing, f.random.exponential()*f.silence
	if pause := p.pause(f); on {
		f.wait(midway + pause)
	} else {
		f.wait(silent)
	}
}

// pause returns the silence after a packet, which is 0 if its burst goes on.
func (p *onOffProcess) pause(f *onOffFlow) float64 {
	if f.random.uniform()*p.burstLength >= 1 {
		return 0
	}
	return float64(f.random.exponential() * f.silence)
}

func (f *onOffFlow) wait(slots float64) {
	f.part += min(slots, float64(Horizon))
	whole := Slots(f.part)
	f.slot, f.part = f.slot+whole, f.part-float64(whole)
}

func (p *onOffProcess) appendBirths(births []Birth, end Slots) []Birth {
	for flow := range p.flows {
		for f := &p.flows[flow]; f.slot < end; f.wait(f.spacing + p.pause(f)) {
			births = append(births, Birth{f.slot, flow})
		}
	}
	return births
}
