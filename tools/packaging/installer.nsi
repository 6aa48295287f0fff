; The Windows installer, for one user and without administrator rights. tools/release defines VERSION,
; OUTPUT, FOLDER (what to install) and REMOVALS (a script that deletes exactly that).

Target amd64-unicode
SetCompressor /SOLID lzma
RequestExecutionLevel user
ManifestDPIAware true

!include LogicLib.nsh
!include MUI2.nsh
!include WinMessages.nsh
!include WordFunc.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\lpms"

Name "lpms ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\lpms"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation

!define MUI_FINISHPAGE_RUN "$INSTDIR\bin\lpms.exe"
!define MUI_FINISHPAGE_RUN_PARAMETERS panel
!define MUI_FINISHPAGE_RUN_TEXT "Open the control panel"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Takes our folder out of the user's Path, and then appends ENDING.
!macro ChangePath ENDING
  ; NSIS reads a value that is too long for it as empty, and writing that back would erase it.
  System::Call 'advapi32::RegGetValueW(p 0x80000001, w "Environment", w "Path", i 0x10000006, p 0, p 0, *i 0 r1)'
  StrLen $2 "$INSTDIR"
  IntOp $1 $1 / 2
  IntOp $1 $1 + $2
  IntOp $1 $1 + 16
  ${If} $1 >= ${NSIS_MAX_STRLEN}
    DetailPrint "Your Path is too long to change safely. The command is in $INSTDIR\bin."
  ${Else}
    ReadRegStr $0 HKCU Environment Path
    ${WordReplace} ";$0;" ";$INSTDIR\bin;" ";" "+" $0
    StrCpy $0 $0 -1
    StrCpy $0 "$0${ENDING}" "" 1
    WriteRegExpandStr HKCU Environment Path $0
    SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
  ${EndIf}
!macroend

Section
  SetOutPath "$INSTDIR"
  File /r "${FOLDER}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\lpms control panel.lnk" "$INSTDIR\bin\lpms.exe" panel
  !insertmacro ChangePath ";$INSTDIR\bin"
  WriteRegStr HKCU "${ENTRY}" DisplayName lpms
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
SectionEnd

Section Uninstall
  !include "${REMOVALS}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\lpms control panel.lnk"
  !insertmacro ChangePath ""
  DeleteRegKey HKCU "${ENTRY}"
SectionEnd
