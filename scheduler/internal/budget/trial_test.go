package budget

import "testing"

func TestRaiseFindsTheFirstFrameThatStands(t *testing.T) {
	for _, low := range []Slots{1, 7, 1000} {
		for high := low; high < low+200; high += 13 {
			for first := low - 1; first <= high+1; first++ {
				got := Raise(low, high, func(frame Slots) bool {
					if frame < low || frame >= high {
						t.Fatalf("tried %d, outside %d to %d", frame, low, high-1)
					}
					return frame < first
				})
				if want := min(max(first, low), high); got != want {
					t.Fatalf("from %d to %d with %d the first to stand: got %d", low, high, first, got)
				}
			}
		}
	}
}
