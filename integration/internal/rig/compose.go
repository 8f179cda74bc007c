package rig

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// Compose is a compose file under a project name of the test's own.
type Compose struct {
	t       testing.TB
	command []string
	env     []string
}

// NewCompose fills in a compose file's variables, and starts nothing. The end of the
// test takes the project down, and shows its logs if the test has failed.
func NewCompose(t testing.TB, file string, variables Vars) *Compose {
	t.Helper()
	c := &Compose{t: t, command: []string{testenv.Tool(t, "docker"), "compose"}, env: os.Environ()}
	if exec.Command(c.command[0], "compose", "version").Run() != nil {
		c.command = []string{testenv.Tool(t, "docker-compose")}
	}
	c.command = append(c.command, "--project-name", uniqueName(), "--file", file)
	for name, value := range variables {
		c.env = append(c.env, name+"="+value)
	}
	t.Cleanup(func() {
		if t.Failed() {
			logs, _ := c.Command("logs", "--no-color", "--tail", fmt.Sprint(shownLines)).CombinedOutput()
			t.Logf("the services wrote:\n%s", logs)
		}
		c.Do("down", "--volumes", "--rmi", "local", "--remove-orphans", "--timeout", "2")
	})
	return c
}

// Command returns a "docker compose" command, such as "exec", for the project.
func (c *Compose) Command(args ...string) *exec.Cmd {
	cmd := exec.Command(c.command[0], slices.Concat(c.command[1:], args)...)
	cmd.Env = c.env
	return cmd
}

// Do runs a Command, as Run does.
func (c *Compose) Do(args ...string) string {
	c.t.Helper()
	return Run(c.t, c.Command(args...))
}

// Container returns the container of a service.
func (c *Compose) Container(service string) Container {
	c.t.Helper()
	return Container{c.Do("ps", "--all", "--quiet", service), c.t}
}
