; Installs for one user, without an administrator. windows_installer.py gives the names in capitals.

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor zlib

!include LogicLib.nsh
!include MUI2.nsh

!define TITLE "EEG Reviewer"
!define WINDOW "$INSTDIR\${TITLE}.exe"
!define CLASSES "Software\Classes"
!define KIND "EEGReviewer.Recording"
!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\eeg-reviewer"

Name "${TITLE}"
OutFile "${INSTALLER}"
InstallDir "$LOCALAPPDATA\Programs\${TITLE}"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
BrandingText "${TITLE} ${VERSION}"
AllowSkipFiles off

!define MUI_WELCOMEPAGE_TEXT "This installs ${TITLE} ${VERSION} for you alone. It needs no administrator and no \
    network.$\n$\nIt is research software, not a certified medical device."
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes ${TITLE}. Your recordings, reviews, models and settings stay."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro EachSuffix action
    !insertmacro ${action} .edf
    !insertmacro ${action} .bdf
    !insertmacro ${action} .study
!macroend

; A suffix that another program opens stays with it, and ours is offered under "Open with".
!macro Associate suffix
    WriteRegStr HKCU "${CLASSES}\${suffix}\OpenWithProgids" "${KIND}" ""
    ReadRegStr $0 HKCU "${CLASSES}\${suffix}" ""
    ReadRegStr $1 HKLM "${CLASSES}\${suffix}" ""
    ${If} "$0$1" == ""
        WriteRegStr HKCU "${CLASSES}\${suffix}" "" "${KIND}"
    ${EndIf}
!macroend

!macro Dissociate suffix
    DeleteRegValue HKCU "${CLASSES}\${suffix}\OpenWithProgids" "${KIND}"
    DeleteRegKey /ifnosubkeys /ifnovalues HKCU "${CLASSES}\${suffix}\OpenWithProgids"
    ReadRegStr $0 HKCU "${CLASSES}\${suffix}" ""
    ${If} $0 == "${KIND}"
        DeleteRegValue HKCU "${CLASSES}\${suffix}" ""
    ${EndIf}
    DeleteRegKey /ifnosubkeys /ifnovalues HKCU "${CLASSES}\${suffix}"
!macroend

; A program that is running cannot be opened for writing.
!macro WaitUntilClosed program
    ${DoWhile} ${FileExists} "${program}"
        ClearErrors
        FileOpen $0 "${program}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL "${TITLE} is running. Close it first." /SD IDCANCEL IDCANCEL`
            Abort "${TITLE} is running, so nothing was changed."
        ${EndIf}
    ${Loop}
!macroend

!macro WaitUntilAllClosed
    !insertmacro WaitUntilClosed "${WINDOW}"
    !insertmacro WaitUntilClosed "$INSTDIR\eeg-reviewer.exe"
!macroend

!macro AnnounceAssociations
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
    !insertmacro WaitUntilAllClosed
    ; Only the earlier version's uninstaller knows which files that version had.
    ReadRegStr $0 HKCU "${ENTRY}" InstallLocation
    ${If} $0 != ""
    ${AndIf} ${FileExists} "$0\Uninstall.exe"
        ExecWait '"$0\Uninstall.exe" /S _?=$0' $1
        ${If} $1 != 0
            Abort "The earlier version in $0 could not be removed."
        ${EndIf}
        Delete "$0\Uninstall.exe"
    ${EndIf}

    ; These come first, so that an interrupted installation can be removed.
    SetOutPath "$INSTDIR"
    WriteUninstaller "$INSTDIR\Uninstall.exe"
    WriteRegStr HKCU "${ENTRY}" DisplayName "${TITLE}"
    WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${ENTRY}" DisplayIcon "${WINDOW}"
    WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\Uninstall.exe"'
    WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
    WriteRegDWORD HKCU "${ENTRY}" EstimatedSize ${KILOBYTES}
    WriteRegDWORD HKCU "${ENTRY}" NoModify 1
    WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
    File /r "${FOLDER}\*"

    SetOutPath "$DOCUMENTS"
    CreateShortcut "$SMPROGRAMS\${TITLE}.lnk" "${WINDOW}"
    WriteRegStr HKCU "${CLASSES}\${KIND}" "" "EEG recording"
    WriteRegStr HKCU "${CLASSES}\${KIND}\DefaultIcon" "" "${WINDOW},0"
    WriteRegStr HKCU "${CLASSES}\${KIND}\shell\open\command" "" '"${WINDOW}" "%1"'
    !insertmacro EachSuffix Associate
    !insertmacro AnnounceAssociations
SectionEnd

Section Uninstall
    !insertmacro WaitUntilAllClosed
    !include /CHARSET=UTF8 "${REMOVALS}"
    Delete "$INSTDIR\Uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\${TITLE}.lnk"
    !insertmacro EachSuffix Dissociate
    DeleteRegKey HKCU "${CLASSES}\${KIND}"
    DeleteRegKey HKCU "${ENTRY}"
    !insertmacro AnnounceAssociations
SectionEnd
