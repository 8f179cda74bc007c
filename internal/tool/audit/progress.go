package audit

import (
	"fmt"
	"io"
	"time"
)

// progressInterval is the time between updates. An audit shorter than that shows no progress.
const progressInterval = 250 * time.Millisecond

// Progress is a reader that shows on one line of a terminal how much it has read.
type Progress struct {
	In       io.Reader
	Size     int64 // 0 if the size is unknown
	Terminal io.Writer

	read  int64
	due   time.Time
	width int
}

func (p *Progress) Read(b []byte) (int, error) {
	n, err := p.In.Read(b)
	p.read += int64(n)
	if now := time.Now(); now.After(p.due) {
		if !p.due.IsZero() {
			p.show()
		}
		p.due = now.Add(progressInterval)
	}
	return n, err
}

func (p *Progress) show() {
	const megabyte = 1e6
	line := fmt.Sprintf("Read %.1f MB", float64(p.read)/megabyte)
	if p.Size >= p.read && p.Size > 0 {
		line += fmt.Sprintf(" of %.1f (%d%%)", float64(p.Size)/megabyte, 100*p.read/p.Size)
	}
	p.width = max(p.width, len(line))
	fmt.Fprintf(p.Terminal, "\r%-*s", p.width, line)
}

// Clear wipes the line.
func (p *Progress) Clear() {
	if p.width > 0 {
		fmt.Fprintf(p.Terminal, "\r%*s\r", p.width, "")
	}
}
