// Gives other programs' files to their items and conditions, by their names.

import { unusedName } from '../../unused-name.ts';
import { describeCondition } from '../formats/protocol.ts';
import { MAX_NAME } from '../formats/types.ts';
import type { Draft, DraftCondition, DraftItem } from './draft.ts';
import { changeByFiles, type Editor } from './editor.ts';
import { matchName } from './matching.ts';
import { addFile } from './sources.ts';

/** The condition of files with this name, which is added if there is none. */
function conditionNamed({ conditions }: Draft, name: string): DraftCondition {
  const found = conditions.find((other) => other.kind === 'file' && other.name.toLowerCase() === name.toLowerCase());
  if (found) return found;
  const added: DraftCondition = {
    kind: 'file',
    name: unusedName(name, conditions),
    rate: null,
    oneWay: true,
    files: {},
  };
  conditions.push(added);
  return added;
}

/**
 * Each file goes to `item`, or else the one that its name holds; and to `condition`, or else the one that the rest of its
 * name stands for.
 */
export function addConditionFiles(
  editor: Editor,
  files: readonly File[],
  condition?: DraftCondition,
  item?: DraftItem,
): Promise<void> {
  return changeByFiles(editor, files, async (chosen, signal) => {
    const found = item
      ? { item, rest: '' }
      : matchName(
          chosen.name,
          editor.draft.items.filter(({ ticked }) => ticked),
        );
    if (!found)
      throw new Error(
        `The name of ${chosen.name} does not say which ticked item it is of. Add its item first, rename it, or choose it under a “Your files” condition.`,
      );
    const { file } = await addFile(chosen, signal);
    const name = found.rest.slice(0, MAX_NAME - 5) || describeCondition({ kind: 'file' });
    const target = condition ?? conditionNamed(editor.draft, name);
    // Only the item's own button, or a file of the same name, replaces one.
    const held = target.files[found.item.id];
    if (!item && held && held.name !== file.name)
      throw new Error(`${file.name} is left out, as “${target.name}” has ${held.name} for ${found.item.name}.`);
    target.files[found.item.id] = file;
  });
}
