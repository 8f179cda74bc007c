package dahdi

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"
)

const lastTimeslot = 31

type span struct {
	control      int
	firstChannel int
	info         spanInfo
}

// Open finds the span whose timeslot 1 is a channel.
func Open(firstChannel int) (Span, error) {
	control, err := openDevice("/dev/dahdi/ctl")
	if err != nil {
		return nil, err
	}
	first, last := params{channel: int32(firstChannel)}, params{channel: int32(firstChannel + lastTimeslot - 1)}
	if err = getParams.do(control, &first); err != nil {
		err = fmt.Errorf("there is no channel %d; has dahdi_cfg run? %w", firstChannel, err)
	} else if first.position != 1 {
		err = fmt.Errorf("channel %d is timeslot %d of its span, not timeslot 1", firstChannel, first.position)
	} else if getParams.do(control, &last) != nil || last.span != first.span {
		err = fmt.Errorf("the span of channel %d is no E1: it has fewer than %d channels", firstChannel, lastTimeslot)
	}
	if err != nil {
		unix.Close(control)
		return nil, err
	}
	return &span{control, firstChannel, spanInfo{span: first.span}}, nil
}

func (s *span) Alarms() (Alarms, error) {
	err := spanStat.do(s.control, &s.info)
	return s.info.alarms, err
}

func (s *span) Voice(timeslot, block int) (Channel, error) {
	return s.open(timeslot, block, func(fd int, signalling int32) error {
		if signalling != signallingClear {
			return errors.New("it is not a bchan in system.conf")
		}
		return errors.Join(audioMode.set(fd, 0), hdlcFCSMode.set(fd, 0), setLaw.set(fd, aLaw))
	})
}

func (s *span) HDLC(timeslot, frame int) (Channel, error) {
	// The kernel takes a frame that fills its buffer for an overrun.
	return s.open(timeslot, frame+1, func(fd int, signalling int32) error {
		switch signalling {
		case signallingHDLC, signallingHardHDLC, signallingMTP2:
			return nil
		case signallingClear:
			return hdlcFCSMode.set(fd, 1)
		}
		return errors.New("it is not a dchan, hardhdlc, mtp2 or bchan in system.conf")
	})
}

func (s *span) open(timeslot, size int, prepare func(fd int, signalling int32) error) (Channel, error) {
	fd, err := openDevice("/dev/dahdi/channel")
	if err != nil {
		return nil, err
	}
	number := int32(s.firstChannel + timeslot - 1)
	var p params
	if err = specify.set(fd, number); err == nil {
		err = getParams.do(fd, &p)
	}
	if err == nil {
		err = prepare(fd, p.signalling)
	}
	if err == nil {
		err = setBufInfo.set(fd, bufferInfo{count: Buffers, size: int32(size)}) // This also empties the buffers.
	}
	if err != nil {
		unix.Close(fd)
		return nil, fmt.Errorf("timeslot %d (channel %d): %w", timeslot, number, err)
	}
	return channel(fd), nil
}

func (s *span) Close() { unix.Close(s.control) }

type channel int

func (c channel) Read(b []byte) (int, Event, error) {
	n, err := unix.Read(int(c), b)
	switch {
	case err == nil:
		return n, 0, nil
	case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EINTR):
		return 0, 0, nil
	case errors.Is(err, eventPending):
		var e Event
		err = getEvent.do(int(c), &e)
		return 0, e, err
	}
	return 0, 0, fmt.Errorf("read: %w", err)
}

func (c channel) Write(b []byte) (bool, error) {
	_, err := unix.Write(int(c), b)
	if err == nil || errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EINTR) || errors.Is(err, eventPending) {
		return err == nil, nil
	}
	return false, fmt.Errorf("write: %w", err)
}

// CancelEcho needs audio mode. Leaving that mode also frees the canceller.
func (c channel) CancelEcho(taps int) error {
	if taps == 0 {
		return audioMode.set(int(c), 0)
	}
	return errors.Join(audioMode.set(int(c), 1), echoCancel.set(int(c), int32(taps)))
}

func (c channel) Close() { unix.Close(int(c)) }
