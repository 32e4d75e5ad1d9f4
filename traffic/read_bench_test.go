package traffic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wdmsim/wdmsim/traffic"
)

// largestPublicFile is about the size of the largest public file that the readers were tried on.
const largestPublicFile = 250_000

// BenchmarkRead shows time and memory in step with the file: MB/s and the bytes
// allocated for each byte read should not change from 1x to 10x.
func BenchmarkRead(b *testing.B) {
	for _, format := range []string{"dense", "flat-series", "pair-list", "flow-list", "repetita", "coflow", "matrix-market", "json", "sndlib-xml"} {
		for _, times := range []int{1, 3, 10} {
			b.Run(fmt.Sprintf("%s/%dx", format, times), func(b *testing.B) {
				text := syntheticFile(format, times*largestPublicFile)
				b.SetBytes(int64(len(text)))
				b.ReportAllocs()
				for b.Loop() {
					if file := mustRead(b, text, traffic.ReadOptions{}); file.Format != format {
						b.Fatalf("read as %s", file.Format)
					}
				}
			})
		}
	}
}

// syntheticFile returns about size bytes. The nodes grow with the file, as its square root.
func syntheticFile(format string, size int) string {
	rng := rand.New(rand.NewPCG(1, 2))
	nodes := int(math.Sqrt(float64(size) / 8))
	values := func(n int, separator string) string {
		cells := make([]string, n)
		for i := range cells {
			cells[i] = fmt.Sprintf("%.2f", 1000+9000*rng.Float64())
		}
		return strings.Join(cells, separator)
	}
	lines := func(line func() string) (text string, count int) {
		var b strings.Builder
		for ; b.Len() < size; count++ {
			b.WriteString(line() + "\n")
		}
		return b.String(), count
	}
	demands := func(form string) (text string, count int) {
		return lines(func() string { return fmt.Sprintf(form, 1+rng.IntN(nodes), 1+rng.IntN(nodes), values(1, "")) })
	}
	rows := make([]string, nodes)
	for i := range rows {
		rows[i] = values(nodes, ",")
	}

	var head, text, tail string
	var count int
	switch format {
	case "dense":
		text = strings.Join(rows, "\n")
	case "json":
		text = "[[" + strings.Join(rows, "],\n[") + "]]"
	case "flat-series":
		text, _ = lines(func() string { return values(144, " ") })
	case "pair-list":
		head = "source,destination,value\n"
		text, _ = demands("n%d,n%d,%s")
	case "flow-list":
		text, _ = demands("%d %d %s 0")
	case "repetita":
		text, count = demands("demand %d %d %s")
		head = fmt.Sprintf("DEMANDS %d\nlabel src dest bw\n", count)
	case "coflow":
		text, count = demands("1 0 2 0 %d 1 %d:%s")
		head = fmt.Sprintln(nodes+1, count)
	case "matrix-market":
		text, count = demands("%d %d %s")
		head = "%%MatrixMarket matrix coordinate real general\n" + fmt.Sprintln(nodes, nodes, count)
	case "sndlib-xml":
		head, tail = "<network><networkStructure><nodes>", "</demands></network>"
		for node := range nodes {
			head += fmt.Sprintf(`<node id="n%d"/>`, node+1)
		}
		head += "</nodes></networkStructure><demands>"
		text, _ = demands("<demand><source>n%d</source><target>n%d</target><demandValue>%s</demandValue></demand>")
	}
	return head + text + tail
}
