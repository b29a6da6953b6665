// Words of a tool's command line, each quoted for the shell.

def quote(text) {
    return "'" + text.toString().replace("'", "'\\''") + "'"
}

def listed(values) {
    return values == null ? [] : values instanceof Collection ? values : [values]
}

// --flag 'a' 'b', or nothing for []
def flagged(flag, values) {
    def words = listed(values).collect { value -> quote(value) }
    return words ? "${flag} ${words.join(' ')}" : ''
}

// --flag='a' --flag='b', which holds for a value with a leading dash too
def repeated(flag, values) {
    return listed(values).collect { value -> "${flag}=${quote(value)}" }.join(' ')
}
