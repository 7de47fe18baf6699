//! Checkpoints catch what a chain alone cannot.

use std::fs;

use vested_ledger::{Checkpoint, Mismatch, Options, PublicKey, SecretKey};

use crate::support::*;

#[test]
fn a_rewritten_shortened_or_swapped_history_fails_and_a_longer_one_passes() {
    let place = Place::directory();
    let mut honest = place.filled(1);
    let mut forged = honest.copy_to(&place.file("forged"), &Options::default()).unwrap();
    append(&mut honest, &blocks_of(2)).unwrap();
    Checkpoint::of(&honest, None).write(&place.file("checkpoint")).unwrap();
    let checkpoint = Checkpoint::read(&place.file("checkpoint")).unwrap();

    append(&mut honest, &blocks_of(3)).unwrap();
    assert_eq!(checkpoint.check(&honest, None), Ok(()));
    assert_eq!(checkpoint.check(&forged, None), Err(Mismatch::CutShort { found: 1, expected: 2 }));
    append(&mut forged, &blocks_of(9)).unwrap();
    assert_eq!(checkpoint.check(&forged, None), Err(Mismatch::Rewritten(2)));
    let other = Place::directory();
    assert_eq!(checkpoint.check(&other.filled(2), None), Err(Mismatch::OtherLedger));
}

#[test]
fn only_the_trusted_key_s_own_signature_passes() {
    let place = Place::directory();
    let ledger = place.filled(1);
    let key = SecretKey::generate().unwrap();
    key.write(&place.file("key")).unwrap();
    key.public_key().write(&place.file("key.pub")).unwrap();
    let key = SecretKey::read(&place.file("key")).unwrap();
    let trusted = PublicKey::read(&place.file("key.pub")).unwrap();
    let check = |text: String| {
        fs::write(place.file("checkpoint"), text).unwrap();
        Checkpoint::read(&place.file("checkpoint")).unwrap().check(&ledger, Some(&trusted))
    };

    let signed = Checkpoint::of(&ledger, Some(&key)).to_string();
    assert_eq!(check(signed.clone()), Ok(()));
    assert_eq!(
        check(signed.replace("\"commit\": 1", "\"commit\": 0")),
        Err(Mismatch::BadSignature)
    );
    assert_eq!(check(Checkpoint::of(&ledger, None).to_string()), Err(Mismatch::Unsigned));
    let forger = SecretKey::generate().unwrap();
    let forged = Checkpoint::of(&ledger, Some(&forger)).to_string();
    assert_eq!(check(forged.clone()), Err(Mismatch::OtherSigner));
    let relabelled = forged.replace(&forger.public_key().to_string(), &trusted.to_string());
    assert_eq!(check(relabelled), Err(Mismatch::BadSignature));
}

#[test]
fn a_checkpoint_and_a_key_are_read_as_notepad_and_powershell_save_them() {
    let place = Place::directory();
    let key = SecretKey::generate().unwrap();
    let checkpoint = Checkpoint::of(&place.filled(1), Some(&key));
    key.public_key().write(&place.file("key.pub")).unwrap();
    let pem = fs::read_to_string(place.file("key.pub")).unwrap();
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        for mark in ["\u{feff}", ""] {
            let saved = |text: &str| {
                let text = format!("{mark}{text}").replace('\n', "\r\n");
                let bytes = Vec::from_iter(text.encode_utf16().flat_map(unit));
                fs::write(place.file("saved"), bytes).unwrap();
                place.file("saved")
            };
            assert_eq!(Checkpoint::read(&saved(&checkpoint.to_string())).unwrap(), checkpoint);
            assert_eq!(PublicKey::read(&saved(&pem)).unwrap(), key.public_key());
        }
    }
}

#[test]
fn a_key_file_is_private_and_never_replaced() {
    let place = Place::directory();
    let path = place.file("key");
    let key = SecretKey::generate().unwrap();
    key.write(&path).unwrap();
    refusal(SecretKey::generate().unwrap().write(&path));
    assert_eq!(SecretKey::read(&path).unwrap().public_key(), key.public_key());
    refusal(PublicKey::read(&path));
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&path.metadata().unwrap()) & 0o777, 0o600);
}
