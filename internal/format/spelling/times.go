package spelling

import "encoding/binary"

const (
	dateLength      = len("2006-01-02")
	secondsPerDay   = 86_400
	microsPerSecond = 1_000_000
)

// twoDigits parses the number at s[at:at+2], which must not pass limit.
func twoDigits(s []byte, at, limit int) (int, bool) {
	if at+2 > len(s) || s[at]-'0' > 9 || s[at+1]-'0' > 9 {
		return 0, false
	}
	v := int(s[at]-'0')*10 + int(s[at+1]-'0')
	return v, v <= limit
}

// Date turns YYYY-MM-DD into days since 1970.
func Date(s []byte) (int32, bool) {
	if len(s) != dateLength || s[4] != '-' || s[7] != '-' {
		return 0, false
	}
	// The eight digits, side by side in one word.
	head := binary.LittleEndian.Uint64(s)
	w := head&0xffffffff | head>>8&0xffff00000000 | uint64(binary.LittleEndian.Uint16(s[8:]))<<48
	if w ^= 0x3030303030303030; ((w+0x7676767676767676)|w)&0x8080808080808080 != 0 {
		return 0, false
	}
	w = w*10 + w>>8
	return civilDays(int(w&0xff)*100+int(w>>16&0xff), int(w>>32&0xff), int(w>>48&0xff))
}

// daysBefore holds the days of a common year before each month, and in all.
var daysBefore = [13]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// civilDays returns the days since 1970 of a date from the year 0 on, if it exists.
func civilDays(year, month, day int) (int32, bool) {
	if month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	if day > daysBefore[month]-daysBefore[month-1] && (month != 2 || day != 29 || year%4 != 0 || year%100 == 0 && year%400 != 0) {
		return 0, false
	}
	// The last year whose February is over, a cycle of 400 years later so that it is positive.
	y := uint(year + 399 + (month+13)>>4)
	const leapDaysBefore1970 = 2369/4 - 2369/100 + 2369/400
	return int32((year-1970)*365 + int(y/4-y/100+y/400) - leapDaysBefore1970 + daysBefore[month-1] + day - 1), true
}

// LocalTime turns a date, with or without a time of day, into microseconds
// since 1970.
func LocalTime(s []byte) (int64, bool) {
	micros, rest, ok := takeDateTime(s)
	return micros, ok && len(rest) == 0
}

// Instant turns a date, a time and an offset into microseconds since 1970 in UTC.
func Instant(s []byte) (int64, bool) {
	micros, rest, ok := takeDateTime(s)
	if !ok || len(rest) == 0 {
		return 0, false
	}
	if rest[0] == ' ' {
		rest = rest[1:]
	}
	seconds, ok := parseOffset(rest)
	return micros - int64(seconds)*microsPerSecond, ok
}

// takeDateTime parses YYYY-MM-DD[(T| )hh:mm[:ss[.fraction]]] and returns what
// follows the time.
func takeDateTime(s []byte) (micros int64, rest []byte, ok bool) {
	days, ok := Date(s[:min(len(s), dateLength)])
	if !ok {
		return 0, nil, false
	}
	micros, rest = int64(days)*secondsPerDay*microsPerSecond, s[dateLength:]
	if len(rest) == 0 {
		return micros, nil, true
	}
	hour, okHour := twoDigits(rest, 1, 23)
	minute, okMinute := twoDigits(rest, 4, 59)
	if !okHour || !okMinute || rest[3] != ':' || rest[0] != 'T' && rest[0] != ' ' {
		return 0, nil, false
	}
	micros, rest = micros+int64(hour*3600+minute*60)*microsPerSecond, rest[len("Thh:mm"):]
	second, ok := twoDigits(rest, 1, 59)
	if !ok || rest[0] != ':' {
		return micros, rest, true
	}
	fraction, rest := takeFraction(rest[len(":ss"):])
	return micros + int64(second)*microsPerSecond + fraction, rest, true
}

// takeFraction parses a fraction of a second. It leaves a digit that a
// microsecond cannot hold in rest, where it fails the timestamp.
func takeFraction(s []byte) (micros int64, rest []byte) {
	if len(s) < 2 || s[0] != '.' || s[1]-'0' > 9 {
		return 0, s
	}
	rest = s[1:]
	for unit := int64(microsPerSecond / 10); len(rest) > 0 && rest[0]-'0' <= 9; unit /= 10 {
		if unit == 0 && rest[0] != '0' {
			break
		}
		micros, rest = micros+unit*int64(rest[0]-'0'), rest[1:]
	}
	return micros, rest
}

// parseOffset turns Z, UTC, ±hh, ±hhmm or ±hh:mm into seconds east of UTC.
func parseOffset(s []byte) (int, bool) {
	if string(s) == "Z" || string(s) == "UTC" {
		return 0, true
	}
	digits, negative := cutSign(s)
	hours, ok := twoDigits(digits, 0, 23)
	if !ok || len(digits) == len(s) {
		return 0, false
	}
	minutes := 0
	switch {
	case len(digits) == len("hhmm"), len(digits) == len("hh:mm") && digits[2] == ':':
		minutes, ok = twoDigits(digits, len(digits)-2, 59)
	case len(digits) != len("hh"):
		return 0, false
	}
	seconds := hours*3600 + minutes*60
	if negative {
		seconds = -seconds
	}
	return seconds, ok
}
