#!/bin/sh
# Installs EEG Reviewer for this user: the program, its menu entry, and the opening of EDF and BDF files.
# `install.sh --remove` takes them away again. Settings, models and reviews are never touched.
set -eu

here=$(cd "$(dirname "$0")" && pwd -P)
data=${XDG_DATA_HOME:-$HOME/.local/share}
# Not $data/eeg-reviewer: the user's own work is there.
target=$HOME/.local/lib/eeg-reviewer
command=$HOME/.local/bin/eeg-reviewer
entry=$data/applications/eeg-reviewer.desktop
types=$data/mime/packages/eeg-reviewer.xml
icon=$data/icons/hicolor/scalable/apps/eeg-reviewer.svg

if_there() {
    if command -v "$1" >/dev/null; then "$@" || true; else echo "$1 is not installed, so that step was left out." >&2; fi
}

tell_desktop() {
    if_there update-mime-database "$data/mime"
    if_there update-desktop-database "$data/applications"
}

case ${1:-} in
"") ;;
--remove)
    rm -rf "$target"
    rm -f "$entry" "$types" "$icon"
    if [ "$(readlink "$command")" = "$target/eeg-reviewer" ]; then rm "$command"; fi
    tell_desktop
    echo "EEG Reviewer is removed. Settings, models and reviews were kept."
    exit
    ;;
*)
    echo "usage: install.sh [--remove]" >&2
    exit 2
    ;;
esac

if [ ! -x "$here/eeg-reviewer" ]; then
    echo "install.sh belongs in the unpacked application, beside the program eeg-reviewer." >&2
    exit 1
fi

for path in "$target" "$command" "$entry" "$types" "$icon"; do mkdir -p "$(dirname "$path")"; done
# Copied first, so that a full disk leaves the old version working.
rm -rf "$target.new"
cp -RP "$here" "$target.new"
rm -rf "$target"
mv "$target.new" "$target"
cd "$target"
ln -sf "$target/eeg-reviewer" "$command"
cp share/eeg-reviewer.xml "$types"
cp share/eeg-reviewer.svg "$icon"

# The menu may not have ~/.local/bin on its PATH. A desktop entry escapes twice, and doubles a percent sign.
quoted=$(printf %s "$target/eeg-reviewer" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
case $quoted in *[!A-Za-z0-9/._-]*) quoted="\"$quoted\"" ;; esac
while IFS= read -r line; do
    case $line in
    Exec=*) printf 'Exec=%s %s\n' "$quoted" "${line#* }" ;;
    *) printf '%s\n' "$line" ;;
    esac
done <share/eeg-reviewer.desktop >"$entry"
tell_desktop
mkdir -p "${XDG_CONFIG_HOME:-$HOME/.config}"
if_there xdg-mime default eeg-reviewer.desktop application/x-edf application/x-bdf
echo "EEG Reviewer is in the menu, and the command is $command."

plugins=_internal/PySide6/Qt/plugins
missing=$(LD_LIBRARY_PATH=_internal ldd $plugins/platforms/libqxcb.so $plugins/multimedia/*.so 2>/dev/null |
    awk '/not found/ { print "    " $1 }' | sort -u)
if [ -n "$missing" ]; then
    printf 'The window or its video needs these system libraries. Ask your administrator for them:\n%s\n' "$missing" >&2
fi
