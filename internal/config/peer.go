package config

// peer is a trunk's peer, with the value that names it.
type peer struct {
	address
	source value
}

func (t *trunk) peersForm(l *listeners) form {
	seen := map[string]bool{}
	one := sipAddress(func(v value, p address) {
		switch id := string(p.Transport) + p.hostPort(); {
		case p.Port == 0:
			v.Fail("%s: a peer's port cannot be 0", p.Endpoint)
		case p.ip.IsUnspecified():
			v.Fail("%s: a peer is one host, and %s stands for any", p.Endpoint, p.ip)
		case seen[id]:
			v.Fail("peer %s is given twice", p.Endpoint)
		default:
			seen[id], t.reachable = true, true
			l.checkReach(v, p)
			t.Peers, t.peers = append(t.Peers, p.Endpoint), append(t.peers, peer{p, v})
		}
	})
	item := key("address", one, "This is the address of a peer that has a weight.").required("udp://192.0.2.1:5060")
	return weighted(&t.Weights, item, func() int { return len(t.Peers) })
}

// checkSharedPeers refuses a peer whose calls two trunks would both route. Only a request's
// source address and port tell trunks apart, whatever its transport.
func (r *reader) checkSharedPeers() {
	owners := map[string]*trunk{}
	for _, name := range r.names {
		t := r.trunks[name]
		if !t.routed {
			continue
		}
		for _, p := range t.peers {
			if owner := owners[p.hostPort()]; owner == nil {
				owners[p.hostPort()] = t
			} else if owner != t {
				p.source.Fail("%s is also a peer of trunk %q, and there are routes from both: its calls can belong to only one",
					p.hostPort(), owner.Name)
			}
		}
	}
}
