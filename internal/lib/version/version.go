// Package version says which build of Isthmus is running.
package version

import (
	"cmp"
	"regexp"
	"runtime"
	"runtime/debug"
	"sync"
)

// Info names a build.
type Info struct {
	// Version is the module's: a tag, or a pseudo-version between tags, with
	// "+dirty" if files had been changed. It is "devel" if the build does not say.
	Version string `json:"version"`
	// Commit is empty if the build does not record it, as after go install of a tag.
	Commit   string `json:"commit"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

// stamp is set with the linker's -X flag by a build that cannot see the repository, such as the Dockerfile's.
var stamp string

// Get returns the running build's Info.
func Get() Info { return running() }

var running = sync.OnceValue(func() Info {
	build, _ := debug.ReadBuildInfo()
	return describe(cmp.Or(build, &debug.BuildInfo{}), stamp)
})

func describe(build *debug.BuildInfo, stamp string) Info {
	info := Info{Version: cmp.Or(stamp, build.Main.Version), Go: runtime.Version(), Platform: runtime.GOOS + "/" + runtime.GOARCH}
	if info.Version == "" || info.Version == "(devel)" {
		info.Version = "devel"
	}
	// go install records no commit, but a pseudo-version ends with the start of one.
	if match := regexp.MustCompile(`[-.]\d{14}-([0-9a-f]{12})(\+|$)`).FindStringSubmatch(info.Version); match != nil {
		info.Commit = match[1]
	}
	for _, setting := range build.Settings {
		if setting.Key == "vcs.revision" {
			info.Commit = setting.Value
		}
	}
	return info
}

// String gives the Info in one line.
func (i Info) String() string {
	commit := ""
	if i.Commit != "" {
		commit = "commit " + i.Commit[:min(len(i.Commit), 12)] + ", "
	}
	return i.Version + " (" + commit + i.Go + ", " + i.Platform + ")"
}
