package sim

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func randomStar(rng *rand.Rand) channel.Star {
	nodes := 2 + rng.IntN(5)
	return channel.Star{
		Nodes: nodes, Wavelengths: 1 + rng.IntN(nodes), Tuning: Slots(rng.IntN(4)),
		Tunable: oneOf(rng, channel.Transmitter, channel.Receiver, channel.Both),
	}
}

func randomMatrix(rng *rand.Rand, nodes int) *traffic.Matrix {
	m, density := traffic.NewMatrix(nodes), oneOf(rng, 0, 0.15, 0.3, 0.3, 0.6, 0.6, 1)
	for source := range nodes {
		for destination := range nodes {
			if source != destination && rng.Float64() < density {
				m.Set(source, destination, 1+rng.IntN(5))
			}
		}
	}
	return m
}

// randomSchedule is valid, and as untidy as the format allows: long routes,
// links in several bursts, bursts that wrap round, and nothing in order.
func randomSchedule(rng *rand.Rand, star channel.Star, m *traffic.Matrix) *scheduler.Schedule {
	s := &scheduler.Schedule{Nodes: star.Nodes, Wavelengths: star.Wavelengths, Tunable: star.Tunable, Tuning: star.Tuning}
	for pair, packets := range m.All() {
		others := slices.DeleteFunc(rng.Perm(star.Nodes), func(n int) bool { return n == pair.Source || n == pair.Destination })
		route := slices.Concat([]int{pair.Source}, others[:rng.IntN(len(others)+1)], []int{pair.Destination})
		s.Flows = append(s.Flows, scheduler.Flow{Source: pair.Source, Destination: pair.Destination, Packets: packets, Route: route})
	}
	var pieces []scheduler.Burst
	for pair, packets := range scheduler.Load(star.Nodes, s.Flows).All() {
		for packets > 0 {
			length := oneOf(rng, packets, 1+rng.IntN(packets))
			wavelength := map[channel.Tunable]int{
				channel.Transmitter: star.Home(pair.Destination), channel.Receiver: star.Home(pair.Source), channel.Both: rng.IntN(star.Wavelengths),
			}[star.Tunable]
			pieces = append(pieces, scheduler.Burst{Source: pair.Source, Destination: pair.Destination, Wavelength: wavelength, Length: Slots(length)})
			packets -= length
		}
	}
	shuffle(rng, pieces)
	s.Frame = placeInTurn(pieces, star)
	shift := Slots(rng.IntN(int(s.Frame)))
	for _, b := range pieces {
		if b.Start = (b.Start + shift) % s.Frame; b.End() > s.Frame {
			wrapped := b
			wrapped.Start, wrapped.Length, b.Length = 0, b.End()-s.Frame, s.Frame-b.Start
			s.Bursts = append(s.Bursts, wrapped)
		}
		s.Bursts = append(s.Bursts, b)
	}
	shuffle(rng, s.Flows)
	return s
}

func shuffle[T any](rng *rand.Rand, items []T) {
	rng.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

// placeInTurn starts each burst after the earlier ones that it shares anything with, and returns a frame.
func placeInTurn(bursts []scheduler.Burst, star channel.Star) Slots {
	frame := Slots(1)
	for i := range bursts {
		b := &bursts[i]
		for _, a := range bursts[:i] {
			if a.Wavelength == b.Wavelength {
				b.Start = max(b.Start, a.End())
			} else if a.Source == b.Source || a.Destination == b.Destination {
				b.Start = max(b.Start, a.End()+star.Tuning)
			}
		}
		frame = max(frame, b.End()+star.Tuning)
	}
	return frame
}

func anySchedule(rng *rand.Rand) *scheduler.Schedule {
	star := randomStar(rng)
	return randomSchedule(rng, star, randomMatrix(rng, star.Nodes))
}

func randomModel(rng *rand.Rand) Config {
	return Config{
		Arrivals: oneOf(rng, Even, Poisson, OnOff), Service: oneOf(rng, Reserved, Shared), Forwarding: oneOf(rng, NextFrame, Immediate),
		Load: oneOf(rng, 0.3, 0.85, 1, 1.7), Buffer: oneOf(rng, 0, 0, 1, 5), Propagation: oneOf[Slots](rng, 0, 0, 1, 7, 90),
		BurstLength: oneOf(rng, 1, 3.5), Seed: rng.Uint64(),
	}
}

// geometricMatrix is the paper's traffic: entries on 0, 1, 2, ... with mean 10.
func geometricMatrix(nodes int) *traffic.Matrix {
	rng, m := rand.New(rand.NewPCG(1, 1)), traffic.NewMatrix(nodes)
	for source := range nodes {
		for destination := range nodes {
			if source != destination {
				m.Set(source, destination, int(rng.ExpFloat64()/math.Log1p(0.1)))
			}
		}
	}
	return m
}

// readMatrix reads a file, and scales it to a mean entry unless that is 0.
func readMatrix(t testing.TB, path string, mean float64) *traffic.Matrix {
	t.Helper()
	file, err := traffic.ReadFile(path, traffic.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	m, _, err := file.Demand.Packets(mean)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// imwm returns the paper's scheduler for as many wavelengths as nodes.
func imwm(tuning Slots, maxHops int) func(context.Context, *traffic.Matrix) (*scheduler.Schedule, error) {
	return func(ctx context.Context, m *traffic.Matrix) (*scheduler.Schedule, error) {
		star := channel.Star{Nodes: m.Nodes(), Wavelengths: m.Nodes(), Tunable: channel.Transmitter, Tuning: tuning}
		return scheduler.Solve(ctx, scheduler.IMWM, scheduler.Problem{Demand: m, Star: star, MaxHops: maxHops}, scheduler.Options{})
	}
}

func mustSchedule(t testing.TB, m *traffic.Matrix, tuning Slots, maxHops int) *scheduler.Schedule {
	t.Helper()
	s, err := imwm(tuning, maxHops)(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func mustRun(t testing.TB, s *scheduler.Schedule, c Config) *Result {
	t.Helper()
	r, err := Run(t.Context(), s, c)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// recordTo returns a Trace that appends to events.
func recordTo(events *[]Event) func(Event) error {
	return func(e Event) error {
		*events = append(*events, e)
		return nil
	}
}

func wantNear(t testing.TB, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %g, want %g within %.3g%%", what, got, want, 100*share)
	}
}

// A ledger follows a trace, and fails a test on a packet that is lost,
// duplicated, overtaken or in two places, and on a slot that is used twice.
type ledger struct {
	t        testing.TB
	now      Slots
	latest   map[packetID]Event
	arrived  map[traffic.Pair]int64 // one more than the last packet delivered
	lastSent map[int]Event          // by node
	lit      map[int]Slots          // by wavelength: one more than its last slot
	kinds    map[EventKind]int64
	config   Config
	tuning   Slots
}

type packetID struct {
	flow   traffic.Pair
	number int64
}

func newLedger(t testing.TB, c Config, tuning Slots) *ledger {
	return &ledger{
		t: t, config: c, tuning: tuning, latest: map[packetID]Event{}, arrived: map[traffic.Pair]int64{},
		lastSent: map[int]Event{}, lit: map[int]Slots{}, kinds: map[EventKind]int64{},
	}
}

func (l *ledger) trace(e Event) error {
	id := packetID{traffic.Pair{Source: e.Source, Destination: e.Destination}, e.Packet}
	before, alive := l.latest[id]
	var sound bool
	switch e.Kind {
	case Born:
		sound = !alive && e.Node == e.Source && e.Born == e.Slot
	case Sent, Dropped:
		sound = alive && before.Kind != Sent && before.Node == e.Node && (e.Kind == Dropped || l.send(e))
	case Relayed, Delivered:
		sound = before.Kind == Sent && e.Slot == before.Slot+1+l.config.Propagation && (e.Kind == Delivered) == (e.Node == e.Destination)
	}
	l.latest[id] = e
	if e.Kind == Delivered {
		sound = sound && e.Packet >= l.arrived[id.flow]
		l.arrived[id.flow] = e.Packet + 1
	}
	if e.Kind == Delivered || e.Kind == Dropped {
		delete(l.latest, id)
	}
	if !sound || e.Slot < l.now {
		l.t.Fatalf("%+v cannot follow %+v at slot %d", e, before, l.now)
	}
	l.now = e.Slot
	l.kinds[e.Kind]++
	return nil
}

func (l *ledger) send(e Event) bool {
	last, used := l.lastSent[e.Node]
	ready := last.Slot + 1
	if last.Wavelength != e.Wavelength {
		ready += l.tuning
	}
	free := e.Slot >= l.lit[e.Wavelength] && (!used || e.Slot >= ready)
	l.lastSent[e.Node], l.lit[e.Wavelength] = e, e.Slot+1
	return free
}

func (l *ledger) balance(r *Result) {
	l.t.Helper()
	got := [5]int64{r.Generated, r.Delivered, r.Dropped, r.InFlight, r.PacketHops}
	want := [5]int64{l.kinds[Born], l.kinds[Delivered], l.kinds[Dropped], int64(len(l.latest)), l.kinds[Sent]}
	if got != want {
		l.t.Fatalf("generated, delivered, dropped, in flight and hops are %v, but the trace has %v", got, want)
	}
}
