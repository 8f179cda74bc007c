package config

import (
	"fmt"
	"testing"
)

const twoCarriers = `
  north: {type: sip-i, peers: udp://127.0.0.1:5080, numbers: {plan: se}}
  south: {type: sip-i, peers: udp://127.0.0.1:5081, numbers: {plan: se}}
`

func manyUsers(n int) []byte {
	text := []byte("trunks:" + twoCarriers + "  phones:\n    numbers: {plan: se, origin: 274}\n    users:\n")
	for i := range n {
		text = fmt.Appendf(text, "      user%d:\n        password: a-long-password-%[1]d\n        number: \"+4684%06[1]d\"\n", i)
	}
	return append(text, "routes: {from: phones, to: north}\n"...)
}

func manyRoutes(n int) []byte {
	text := []byte("trunks:" + twoCarriers + "  office: {peers: udp://127.0.0.1:5070, numbers: {country_code: 46}}\nroutes:\n")
	for i := range n {
		text = fmt.Appendf(text, "  - from: office\n    prefix: \"+4684%05d\"\n    to: [{trunk: north, weight: 9}, {trunk: south, weight: 1}]\n", i)
	}
	return text
}

func BenchmarkLargeFile(b *testing.B) {
	for name, text := range map[string][]byte{"50000 users": manyUsers(50_000), "100000 routes": manyRoutes(100_000)} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				if _, err := Parse("f", text); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
