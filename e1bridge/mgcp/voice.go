package mgcp

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/interwork/sdp"
)

const (
	ringingTone     = "G/rt" // a signal of the generic media package (RFC 3660)
	firstPacketTime = 20     // the packet time in milliseconds until the peer gives one
)

// voice is a call's [bearer.Connection]. Only jobs use its session.
type voice struct {
	*connection
	session *bearer.Session
	remote  sdp.Origin // the origin of the peer's SDP, as we describe it to the gateway
}

func (v *voice) Offer(done func([]byte, error)) {
	v.describe(done, func() ([]byte, error) {
		formats := v.session.Formats()
		if v.id == "" {
			if err := v.apply(nil, v.options(formats, firstPacketTime), parameter{connectionMode, sdp.RecvOnly.String()}); err != nil {
				return nil, err
			}
		}
		formats, err := v.supported(formats)
		if err != nil {
			return nil, err
		}
		return v.session.Offer(v.address(), formats), nil
	})
}

func (v *voice) Accept(answer []byte, done func(error)) {
	answer = slices.Clone(answer)
	v.do(func() error {
		media, err := v.session.Accept(answer)
		if err != nil {
			return err
		}
		return v.follow(media)
	}, done)
}

func (v *voice) Answer(offer []byte, done func([]byte, error)) {
	offer = slices.Clone(offer)
	v.describe(done, func() ([]byte, error) {
		media, err := v.session.Agree(offer)
		if err != nil {
			return nil, err
		}
		modified := v.id != ""
		if err := v.follow(media); err != nil {
			return nil, err
		}
		formats, err := v.supported(media.Formats)
		if modified && errors.Is(err, errNoCodec) {
			// The gateway took the new codec without describing it. A refusal
			// now would leave the peer on the old one.
			formats, err = media.Formats[:1], nil
		}
		if err != nil {
			return nil, err
		}
		return v.session.Answer(media, v.address(), formats), nil
	})
}

func (v *voice) describe(done func([]byte, error), job func() ([]byte, error)) {
	var description []byte
	v.do(func() (err error) {
		description, err = job()
		return err
	}, func(err error) {
		if err != nil {
			description = nil
		}
		done(description, err)
	})
}

func (v *voice) Ring(on bool) {
	v.do(func() error {
		switch {
		case on && !v.ringing:
			v.ringing = v.signal(newID(), ringingTone)
		case !on && v.ringing:
			v.ringing = !v.signal(newID(), "")
		}
		return nil
	}, func(error) {})
}

// follow has the gateway do what was agreed. The gateway gets a description that we write, never the peer's text.
func (v *voice) follow(media bearer.Media) error {
	var remote []byte
	if address := media.Remote.Addr(); !address.IsUnspecified() {
		v.remote = sdp.Origin{Session: 1, Version: v.remote.Version + 1, Address: address}
		remote = sdp.Write(v.remote, sdp.Stream{Address: address, Port: media.Remote.Port(), Formats: media.Formats, PacketTime: media.PacketTime})
	}
	return v.apply(remote, v.options(media.Formats, media.PacketTime), parameter{connectionMode, media.Direction.String()})
}

func (v *voice) options(formats []sdp.Format, packetTime int) parameter {
	var names []string
	for _, f := range formats {
		if f.Encoding != sdp.TelephoneEvent || !v.gateway.config.Bridge {
			names = append(names, string(f.Encoding))
		}
	}
	options := fmt.Sprintf("p:%d, a:%s", packetTime, strings.Join(names, ";"))
	if formats[0].Encoding == sdp.ClearMode {
		options += ", e:off, s:off" // Echo cancellation and silence suppression would spoil the data.
	}
	return parameter{localOptions, options}
}

// supported returns those of the formats that the gateway has listed, under its
// payload types. A bridge relays telephone-event without listing it.
func (v *voice) supported(formats []sdp.Format) (both []sdp.Format, err error) {
	if v.local.Port == 0 {
		return nil, errNoConnection
	}
	for _, f := range formats {
		if i := slices.IndexFunc(v.local.Formats, func(listed sdp.Format) bool { return listed.Encoding == f.Encoding }); i >= 0 {
			both = append(both, v.local.Formats[i])
		} else if f.Encoding == sdp.TelephoneEvent && v.gateway.config.Bridge {
			both = append(both, f)
		}
	}
	if len(both) == 0 || both[0].Encoding == sdp.TelephoneEvent {
		return nil, errNoCodec
	}
	return both, nil
}
