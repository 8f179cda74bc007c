package bearer

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/interwork/sdp"
)

const (
	rtpProfile                = "RTP/AVP"
	firstDynamic, lastDynamic = 96, 127 // payload types

	defaultPacketTime = 20
	packetTimeStep    = 10
	maxPacketTime     = 60

	maxStreams = 16
)

// Media is what an offer and its answer have agreed.
type Media struct {
	// Remote is where the peer receives. Its address is unspecified if the peer
	// holds the call in the manner of RFC 2543.
	Remote netip.AddrPort
	// Direction is the direction of our side.
	Direction sdp.Direction
	// Formats are the codec and then, if agreed, telephone-event, under the
	// peer's payload types. Each ID is a number from 0 to 127.
	Formats []sdp.Format
	// PacketTime is the milliseconds of sound to send in a packet: 10, 20, … 60.
	PacketTime int

	streams []sdp.Stream // all streams of the peer's description
	audio   int
}

// choose takes the first stream of the peer's that fits. Its error completes a
// sentence about the description.
func choose(description []byte, ours []sdp.Format, local netip.Addr) (Media, error) {
	streams := sdp.Read(description)
	if len(streams) > maxStreams {
		return Media{}, fmt.Errorf("has %d streams, and the limit is %d", len(streams), maxStreams)
	}
	var first error
	for i, s := range streams {
		if s.Media != "audio" || s.Port == 0 {
			continue
		}
		formats := common(s.Formats, ours)
		if err := checkStream(s, formats, ours, local); err != nil {
			first = cmp.Or(first, err)
			continue
		}
		return Media{
			Remote: netip.AddrPortFrom(s.Address, s.Port), Direction: directionToward(s),
			Formats: formats, PacketTime: packetTimeToward(s), streams: streams, audio: i,
		}, nil
	}
	return Media{}, cmp.Or(first, errors.New("has no audio stream"))
}

func checkStream(s sdp.Stream, common, ours []sdp.Format, local netip.Addr) error {
	switch {
	case !strings.EqualFold(s.Protocol, rtpProfile):
		return errors.New("has no audio over plain " + rtpProfile)
	case common == nil:
		var names []string
		for _, f := range ours {
			if f.Encoding != sdp.TelephoneEvent {
				names = append(names, string(f.Encoding))
			}
		}
		return errors.New("lacks " + strings.Join(names, " and "))
	case !s.Address.IsValid() || s.Address.IsMulticast():
		return errors.New("names no unicast IP address")
	case local.IsValid() && !s.Address.IsUnspecified() && s.Address.Is4() != local.Is4():
		return errors.New("is for another version of IP than the bearer's")
	}
	return nil
}

// common returns the peer's first codec that is among ours, and telephone-event
// if both have it. Without a codec it returns nil.
func common(theirs, ours []sdp.Format) []sdp.Format {
	for _, f := range theirs {
		if _, ok := find(ours, f.Encoding); !ok || f.Encoding == sdp.TelephoneEvent || !isPayloadType(f.ID) {
			continue
		}
		_, wanted := find(ours, sdp.TelephoneEvent)
		if events, ok := find(theirs, sdp.TelephoneEvent); ok && wanted {
			return []sdp.Format{f, events}
		}
		return []sdp.Format{f}
	}
	return nil
}

func find(formats []sdp.Format, e sdp.Encoding) (sdp.Format, bool) {
	if i := slices.IndexFunc(formats, func(f sdp.Format) bool { return f.Encoding == e && isPayloadType(f.ID) }); i >= 0 {
		return formats[i], true
	}
	return sdp.Format{}, false
}

func isPayloadType(id string) bool {
	n, err := strconv.ParseUint(id, 10, 7)
	return err == nil && strconv.FormatUint(n, 10) == id
}

func directionToward(peer sdp.Stream) sdp.Direction {
	send := peer.Direction.Receives() && !peer.Address.IsUnspecified()
	switch receive := peer.Direction.Sends(); {
	case send && receive:
		return sdp.SendRecv
	case send:
		return sdp.SendOnly
	case receive:
		return sdp.RecvOnly
	}
	return sdp.Inactive
}

func packetTimeToward(peer sdp.Stream) int {
	ms := min(cmp.Or(peer.PacketTime, defaultPacketTime), cmp.Or(peer.MaxPacketTime, maxPacketTime), maxPacketTime)
	return max(ms-ms%packetTimeStep, packetTimeStep)
}
