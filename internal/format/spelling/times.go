package spelling

import "time"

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
	year, digits := takeDigits(0, s[:4])
	month, okMonth := twoDigits(s, 5, 12)
	day, okDay := twoDigits(s, 8, 31)
	if digits != 4 || !okMonth || !okDay || month == 0 || day == 0 {
		return 0, false
	}
	t := time.Date(int(year), time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return int32(t.Unix() / secondsPerDay), day <= 28 || t.Day() == day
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
