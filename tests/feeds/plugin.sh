#!/bin/sh
# A NuGet credential plug-in. It notes what it is told in ~/plugin.log, and its password is
# $PASSWORD, or $RENEWED once that has been refused. With $CODE set, the user must sign in.
[ "$1" = -Plugin ] || exit 2

send() {
    printf '{"RequestId":"%s","Type":"%s","Method":"%s","Payload":{%s}}\r\n' "$@"
}

answer() {
    send "$id" Response "$method" "$1"
}

log() {
    send log Request Log "\"LogLevel\":\"$1\",\"Message\":\"$2\""
}

field() {
    value=${line#*\"$1\":\"}
    echo "${value%%\"*}"
}

log_in() {
    password=$PASSWORD
    case $line in *'"IsRetry":true'*) password=${RENEWED:-$PASSWORD} ;; esac
    if [ -n "$CODE" ]; then
        case $line in *'"IsNonInteractive":true'*) password= ;; esac
        [ -z "$password" ] || log Minimal "To sign in, enter the code $CODE."
        for _ in ${PAUSES:-}; do
            sleep 0.5
            send "$id" Progress "$method" ''
        done
    fi
    if [ -z "$password" ]; then
        answer '"ResponseCode":"NotFound","Message":"Nobody has signed in."'
        return
    fi
    log Verbose "Found the token $password."
    answer "\"ResponseCode\":\"Success\",\"Username\":\"me\",\"Password\":\"$password\""
}

printf '\357\273\277'
send hello Request Handshake '"ProtocolVersion":"2.0.0","MinimumProtocolVersion":"1.0.0"'
while read -r line; do
    echo "$line" >>"$HOME/plugin.log"
    id=$(field RequestId) method=$(field Method)
    case $(field Type)/$method in
        Request/Handshake) answer '"ResponseCode":"Success","ProtocolVersion":"2.0.0"' ;;
        Request/GetOperationClaims) answer '"Claims":["Authentication"]' ;;
        Request/GetAuthenticationCredentials) log_in ;;
        Request/Close) exit ;;
        Request/*) answer '"ResponseCode":"Success"' ;;
    esac
done
