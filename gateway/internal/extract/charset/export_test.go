package charset

const WindowSize = windowSize

var UTF16LE, UTF16BE, UTF32LE, UTF32BE = utf16LE, utf16BE, utf32LE, utf32BE
