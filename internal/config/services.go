package config

import "github.com/isthmus/isthmus/interwork"

func (r *reader) readCauses(t *trunk, v value) {
	if word, _ := r.choice(v, "rfc3398", "q1912"); word == "q1912" {
		t.Profile.Causes = interwork.Q1912
	}
}

func (r *reader) readDiversion(t *trunk, v value) {
	word, _ := r.choice(v, "diversion", "history-info", "both", "none")
	t.Profile.Diversion = map[string]interwork.DiversionHeaders{
		"diversion": interwork.DiversionHeader, "history-info": interwork.HistoryInfoHeader,
		"both": interwork.BothDiversionHeaders, "none": interwork.NoDiversionHeader,
	}[word]
}

func (r *reader) readGeolocation(t *trunk, v value) {
	sent := true
	r.boolean(&sent)(v)
	t.Profile.OmitLocation = !sent
}

func (r *reader) readRequestConnected(t *trunk, v value) {
	r.boolean(&t.Profile.RequestConnected)(v)
	if t.Type == TypeSIP {
		r.warn(v, "a trunk of type sip carries no ISUP, and needs no request")
	}
}
