package rig

import "os/exec"

// Modules copies shared objects that a program loads by their paths, with the libraries that they need.
func (f *Files) Modules(paths ...string) *Files {
	f.t.Helper()
	for _, path := range paths {
		f.Add(path, path)
		for _, match := range linkedLibrary.FindAllStringSubmatch(Run(f.t, exec.Command("ldd", path)), -1) {
			f.Add(match[1], match[1])
		}
	}
	return f
}
