package rig

import "net/http"

// Post takes an action through the admin API, where starting "b2bua ctl" would be slow.
func (g *Gateway) Post(path string) {
	g.t.Helper()
	res, err := (&http.Client{Timeout: patience}).Post("http://"+g.admin.String()+path, "", nil)
	check(g.t, err)
	res.Body.Close()
	if res.StatusCode != http.StatusOK {
		g.t.Fatalf("POST %s gave %s", path, res.Status)
	}
}
