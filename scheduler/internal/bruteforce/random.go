package bruteforce

import (
	"math/rand/v2"

	"github.com/wdmsim/wdmsim/channel"
	"github.com/wdmsim/wdmsim/scheduler"
	"github.com/wdmsim/wdmsim/traffic"
)

// RandomProblem returns a problem with the given number of nodes, up to the
// given packets and tuning time, and any hardware, W, homes and hop limit.
func RandomProblem(random *rand.Rand, nodes, packets int, tuning scheduler.Slots) scheduler.Problem {
	star := channel.Star{
		Nodes:       nodes,
		Wavelengths: min(nodes, 1+random.IntN(2*nodes)),
		Tunable:     []channel.Tunable{channel.Transmitter, channel.Receiver, channel.Both}[random.IntN(3)],
		Tuning:      scheduler.Slots(random.Int64N(int64(tuning) + 1)),
	}
	if star.Tunable != channel.Both && random.IntN(3) == 0 {
		star.Homes = make([]int, nodes)
		for node := range star.Homes {
			star.Homes[node] = random.IntN(star.Wavelengths)
		}
	}
	demand := traffic.NewMatrix(nodes)
	largestBatch := 1 + random.IntN(1+packets/3)
	for left := packets - random.IntN(packets/2+1); left > 0; {
		source, batch := random.IntN(nodes), 1+random.IntN(min(left, largestBatch))
		demand.Row(source)[(source+1+random.IntN(nodes-1))%nodes] += batch
		left -= batch
	}
	return scheduler.Problem{Demand: demand, Star: star, MaxHops: random.IntN(nodes)}
}
