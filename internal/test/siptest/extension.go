package siptest

import "fmt"

// Reliable makes a provisional response one that needs a PRACK (RFC 3262).
func Reliable(rseq int) Option {
	return func(m *Message) {
		Header("Require", "100rel")(m)
		Header("RSeq", fmt.Sprint(rseq))(m)
	}
}

// Prack acknowledges a reliable provisional response, and returns the PRACK.
func (d *Dialog) Prack(response *Message, options ...Option) *Message {
	d.peer.t.Helper()
	if response.Get("RSeq") == "" || response.Get("Require") != "100rel" {
		d.peer.t.Fatalf("%s expected a reliable response, and received:\n%s", d.peer.URL(), response)
	}
	return d.Request("PRACK", append(options, Header("RAck", response.Get("RSeq")+" "+response.Get("CSeq")))...)
}

// Exchange sends a request other than INVITE, and returns its 200.
func (d *Dialog) Exchange(method string, options ...Option) *Message {
	d.peer.t.Helper()
	d.Request(method, options...)
	return d.Expect("200 " + method)
}
