import type { PanelState } from '../messages';

export type Child = Node | string | false | undefined;

export interface Tab {
  readonly element: HTMLElement;
  /** Called while the tab shows. `isNew` means that the results behind it have changed. */
  update(state: PanelState, isNew: boolean): void;
}

/** Strings become text nodes, so no name from a netlist is ever read as HTML. */
export function fill<Parent extends Element>(parent: Parent, ...children: Child[]): Parent {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
  return parent;
}

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const made = Object.assign(
    document.createElement(name),
    typeof properties === 'string' ? { className: properties } : properties,
  );
  return fill(made, ...children);
}

export function link(text: string, action: () => void, title = text): HTMLElement {
  const onclick = (event: Event): void => {
    event.stopPropagation();
    action();
  };
  return element('button', { className: 'link', title, onclick }, text);
}

export function select(
  label: string,
  options: readonly (readonly [value: string, text: string])[],
  onchange: () => void,
): HTMLElementTagNameMap['vscode-single-select'] {
  return element(
    'vscode-single-select',
    { label, onchange },
    ...options.map(([value, text], index) =>
      element('vscode-option', { value, selected: index === 0 }, text),
    ),
  );
}

/** A row of buttons, of which each shows one view and hides the others. */
export function switcher(
  label: string,
  views: readonly (readonly [title: string, view: HTMLElement])[],
  onSwitch: (index: number) => void,
): { element: HTMLElement; show(index: number): void; hide(indices: readonly number[]): void } {
  const buttons = views.map(([title], index) =>
    element('button', { role: 'tab', onclick: () => pick(index) }, title),
  );
  let current = 0;
  const show = (shown: number): void => {
    current = shown;
    buttons.forEach((button, index) => {
      views[index][1].hidden = index !== shown;
      Object.assign(button, {
        ariaSelected: String(index === shown),
        tabIndex: index === shown ? 0 : -1,
      });
    });
  };
  const pick = (index: number): void => {
    show(index);
    buttons[index].focus();
    onSwitch(index);
  };
  const onkeydown = ({ key }: KeyboardEvent): void => {
    const step = Number(key === 'ArrowRight') - Number(key === 'ArrowLeft');
    const offered = [...buttons.keys()].filter((index) => !buttons[index].hidden);
    if (step) pick(offered[(offered.indexOf(current) + step + offered.length) % offered.length]);
  };
  show(0);
  return {
    element: element(
      'div',
      { className: 'switcher', role: 'tablist', ariaLabel: label, onkeydown },
      ...buttons,
    ),
    show,
    hide: (indices) =>
      buttons.forEach((button, index) => (button.hidden = indices.includes(index))),
  };
}
