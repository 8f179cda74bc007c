package call

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
)

type noDialer struct{}

func (noDialer) Dial(interwork.Setup) ([]Leg, error) { return nil, nil }

// BenchmarkRoutes looks up ever other numbers, among prefixes of one length.
func BenchmarkRoutes(b *testing.B) {
	for _, n := range []int{10, 1000, 100_000} {
		b.Run(strconv.Itoa(n), func(b *testing.B) {
			list, numbers := make([]Route, n), make([]string, 100_000)
			for i := range list {
				list[i] = Route{From: "a", Prefix: fmt.Sprintf("+468%05d", i), To: []string{"a"}}
			}
			for i := range numbers {
				numbers[i] = list[i*7919%n].Prefix + "412"
			}
			table, err := newRoutes(list, map[string]*Trunk{"a": {Dialer: noDialer{}}})
			if err != nil {
				b.Fatal(err)
			}
			for i := 0; b.Loop(); i++ {
				if table.find("a", numbers[i%len(numbers)], numberfmt.Settings{}) == nil {
					b.Fatal("no route")
				}
			}
		})
	}
}
