package archive

const ZipLockedFlag = zipLockedFlag
