package coeff

import (
	"encoding/binary"
	"errors"
)

// ErrEncoding says that bytes are not the encoding of a domain's elements.
var ErrEncoding = errors.New("malformed coefficients")

// ParseEach reads n values of at least one byte each from all of src.
func ParseEach[C any](src []byte, n int, parse func([]byte) (C, []byte, error)) ([]C, error) {
	if n < 0 || n > len(src) {
		return nil, ErrEncoding
	}
	values := make([]C, n)
	for i := range values {
		var err error
		if values[i], src, err = parse(src); err != nil {
			return nil, err
		}
	}
	if len(src) > 0 {
		return nil, ErrEncoding
	}
	return values, nil
}

// AppendList appends values with their number and their length in bytes in
// front, both as unsigned varints.
func AppendList[C any](dst []byte, d Arithmetic[C], values []C) []byte {
	body := d.AppendBinary(nil, values)
	dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(len(values))), uint64(len(body)))
	return append(dst, body...)
}

// ParseList reads what AppendList wrote, and returns the bytes after it.
func ParseList[C any](src []byte, d Arithmetic[C]) (values []C, rest []byte, err error) {
	var header [2]uint64
	for i := range header {
		v, used := binary.Uvarint(src)
		if used <= 0 || v > uint64(len(src)-used) {
			return nil, nil, ErrEncoding
		}
		header[i], src = v, src[used:]
	}
	values, err = d.ParseBinary(src[:header[1]], int(header[0]))
	return values, src[header[1]:], err
}
