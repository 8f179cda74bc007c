package table

import (
	"bufio"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/isthmus/isthmus/numberfmt"
)

// BenchmarkTenMillion reports the process's peak memory, so run it alone.
func BenchmarkTenMillion(b *testing.B) {
	const rows = 10_000_000
	// A prime step visits each block of ten once, in no order.
	block := func(i int) int { return 700_000_000 + i*7_368_787%rows*10 }
	path := filepath.Join(b.TempDir(), "ported.csv")
	file := must(os.Create(path))
	w := bufio.NewWriter(file)
	fmt.Fprint(w, "number;last;rn\r\n")
	for i := range rows {
		if i%10 == 0 {
			fmt.Fprintf(w, "+46%d;+46%d;%d\r\n", block(i), block(i)+9, 200+i%97)
		} else {
			fmt.Fprintf(w, "0%d;;%d\r\n", block(i), 200+i%97)
		}
	}
	must(0, w.Flush())
	must(0, file.Close())

	var table *PortabilityFile
	measure := func(b *testing.B, load func()) {
		before, _ := usage()
		for b.Loop() {
			load()
		}
		after, peak := usage()
		b.ReportMetric((after-before).Seconds()/float64(b.N), "cpu-s/op")
		b.ReportMetric(peak, "peak-MB")
	}
	b.Run("load", func(b *testing.B) { measure(b, func() { table = must(OpenPortability(path, sweden)) }) })
	b.Run("reload", func(b *testing.B) { measure(b, func() { table.ForwardTo(must(OpenPortability(path, sweden))) }) })
	b.Run("unchanged", func(b *testing.B) { measure(b, func() { table.Current() }) })
	b.Run("lookup", func(b *testing.B) {
		numbers := make([]numberfmt.Number, 100_000)
		for i := range numbers {
			numbers[i] = numberfmt.Number{Kind: numberfmt.Global, Digits: fmt.Sprint(sweden, block(i))}
		}
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			if _, found := table.Lookup(numbers[i%len(numbers)]); !found {
				b.Fatal("a number is missing")
			}
		}
	})
}

func usage() (cpu time.Duration, peakMB float64) {
	var u syscall.Rusage
	must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &u))
	return time.Duration(u.Utime.Nano() + u.Stime.Nano()), float64(u.Maxrss) * 1024 / 1e6
}
