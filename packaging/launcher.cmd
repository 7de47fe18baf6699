@echo off
rem Opens the books in your browser. They are kept in the folder "vested" of your user folder,
rem so a new version of this program finds them. Drop a ledger on this file to open that one.
setlocal
title vested
if not exist "%~dp0vested.exe" (
    echo Extract the whole ZIP file first, then open this file in the extracted folder.
    pause
    exit /b 2
)
if not "%~1"=="" set "VESTED_LEDGER=%~f1"
if not exist "%USERPROFILE%\vested\" mkdir "%USERPROFILE%\vested"
cd /d "%USERPROFILE%\vested"
"%~dp0vested.exe" serve
if errorlevel 1 pause
